; Installs for one user, without an administrator. windows.py defines the names in capitals.

Target amd64-unicode
SetCompressor /SOLID lzma
RequestExecutionLevel user
ManifestDPIAware true
; A silent installation would otherwise pass over a file that it cannot write, and report success.
AllowSkipFiles off

!include MUI2.nsh
!include LogicLib.nsh
!include WordFunc.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\lenspair"
!define PROGRAM "$INSTDIR\lenspair.exe"
!define SHORTCUT "$SMPROGRAMS\lenspair.lnk"

Name "lenspair"
BrandingText "lenspair ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\lenspair"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"

VIProductVersion "${VERSION}.0"
VIAddVersionKey "FileDescription" "lenspair installer"
VIAddVersionKey "FileVersion" "${VERSION}"
VIAddVersionKey "LegalCopyright" "Licensed under MIT or Apache-2.0"
VIAddVersionKey "ProductName" "lenspair"
VIAddVersionKey "ProductVersion" "${VERSION}"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_DIRECTORYPAGE_TEXT_TOP "lenspair is installed for you alone, and needs no administrator. An earlier version in this folder is replaced. Your inventory is kept."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TITLE "lenspair is installed"
!define MUI_FINISHPAGE_TEXT "You will find it in the Start menu. Its Help menu opens the user's guide."
!define MUI_FINISHPAGE_RUN "${PROGRAM}"
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "The program will be removed. Your inventories, backups and settings will stay where they are."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows lets nobody write to a running program. Asking first leaves nothing half changed.
!macro WaitUntilClosed
    ${DoWhile} ${FileExists} "${PROGRAM}"
        ClearErrors
        FileOpen $0 "${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "lenspair seems to be running. Close it, and press Retry.$\n$\nIf it is not running, you lack the right to change its folder." /SD IDCANCEL IDRETRY +2
        Abort "Nothing was changed."
    ${Loop}
!macroend

; NSIS drops a /D= that names no usable folder, and would go on with the default one.
Function .onInit
    System::Call 'kernel32::GetCommandLine() t .r0'
    ClearErrors
    ${WordFind} $0 " /D=" "E+1}" $1
    ${IfNot} ${Errors}
        ; It also drops a last backslash, so only the start is compared.
        StrLen $2 $INSTDIR
        StrCpy $3 $1 $2
        ${If} $3 != $INSTDIR
            MessageBox MB_ICONSTOP "lenspair cannot be installed in $1." /SD IDOK
            Abort
        ${EndIf}
    ${EndIf}
FunctionEnd

Function SpareOthersFiles
    ${If} ${FileExists} "${PROGRAM}"
        Return
    ${EndIf}
    ${If} ${FileExists} "$INSTDIR\samples"
    ${OrIf} ${FileExists} "$INSTDIR\licences"
    ${OrIf} ${FileExists} "$INSTDIR\guide.html"
    ${OrIf} ${FileExists} "$INSTDIR\uninstall.exe"
        MessageBox MB_ICONSTOP "$INSTDIR holds files that lenspair's own would replace. Choose an empty folder." /SD IDOK
        Abort "Nothing was changed."
    ${EndIf}
FunctionEnd

Section
    Call SpareOthersFiles
    !insertmacro WaitUntilClosed
    SetOutPath "$INSTDIR"
    File /r "${FOLDER}/*"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    ; This becomes the shortcut's working folder, where a file goes that is named without one.
    SetOutPath "$DOCUMENTS"
    CreateDirectory "$SMPROGRAMS"
    ; Minimised applies to the console, which lasts only until the program has restarted without it.
    CreateShortcut "${SHORTCUT}" "${PROGRAM}" "" "${PROGRAM}" 0 SW_SHOWMINIMIZED "" "Pair measured lenses into sets whose errors cancel"

    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "lenspair"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "${PROGRAM}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "Publisher" "The lenspair developers"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${UNINSTALL_KEY}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "EstimatedSize" ${KILOBYTES}
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
SectionEnd

Section Uninstall
    !insertmacro WaitUntilClosed
    !include "${REMOVAL}"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    ; A later installation in another folder may have taken these over.
    ReadRegStr $0 HKCU "${UNINSTALL_KEY}" "InstallLocation"
    ${If} $0 == $INSTDIR
        Delete "${SHORTCUT}"
        DeleteRegKey HKCU "${UNINSTALL_KEY}"
    ${EndIf}
SectionEnd
