; Installs for the current user, so it needs no administrator.
; The build defines VERSION, NUMBERS, KILOBYTES, OUTPUT, and WORK, which holds the files and the icon.

!include LogicLib.nsh
!include MUI2.nsh

!define WINDOW "$INSTDIR\cloudsketch-window.exe"
!define CLASSES "Software\Classes"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\CloudSketch"
!define APP_PATH "Software\Microsoft\Windows\CurrentVersion\App Paths\cloudsketch.exe"

Name CloudSketch
OutFile "${OUTPUT}"
RequestExecutionLevel user
ManifestDPIAware true
InstallDir "$LOCALAPPDATA\Programs\CloudSketch"
InstallDirRegKey HKCU "${UNINSTALL}" InstallLocation

VIProductVersion "${NUMBERS}"
VIAddVersionKey ProductName CloudSketch
VIAddVersionKey FileDescription "CloudSketch installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT or Apache-2.0"

!define MUI_ICON "${WORK}/cloudsketch.ico"
!define MUI_UNICON "${WORK}/cloudsketch.ico"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Offers CloudSketch under "Open with", and makes it the default if the extension has none.
!macro Associate EXTENSION TYPE DESCRIPTION
    WriteRegStr HKCU "${CLASSES}\${TYPE}" "" "${DESCRIPTION}"
    WriteRegStr HKCU "${CLASSES}\${TYPE}\DefaultIcon" "" '"${WINDOW}",0'
    WriteRegStr HKCU "${CLASSES}\${TYPE}\shell\open\command" "" '"${WINDOW}" "%1"'
    ; The user's classes come before the machine's.
    ReadRegStr $0 HKCU "${CLASSES}\${EXTENSION}" ""
    ReadRegStr $1 HKLM "${CLASSES}\${EXTENSION}" ""
    ${If} "$0$1" == ""
        WriteRegStr HKCU "${CLASSES}\${EXTENSION}" "" "${TYPE}"
    ${EndIf}
    WriteRegStr HKCU "${CLASSES}\${EXTENSION}\OpenWithProgids" "${TYPE}" ""
!macroend

!macro Dissociate EXTENSION TYPE
    DeleteRegKey HKCU "${CLASSES}\${TYPE}"
    DeleteRegValue HKCU "${CLASSES}\${EXTENSION}\OpenWithProgids" "${TYPE}"
    DeleteRegKey /ifempty HKCU "${CLASSES}\${EXTENSION}\OpenWithProgids"
    ReadRegStr $0 HKCU "${CLASSES}\${EXTENSION}" ""
    ${If} $0 == "${TYPE}"
        DeleteRegValue HKCU "${CLASSES}\${EXTENSION}" ""
    ${EndIf}
    DeleteRegKey /ifempty HKCU "${CLASSES}\${EXTENSION}"
!macroend

; Sends SHCNE_ASSOCCHANGED.
!macro TellExplorer
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

; A program that is running cannot be replaced or removed. Nothing is changed until it has been closed.
!macro RequireClosed PROGRAM
    ${DoWhile} ${FileExists} "${PROGRAM}"
        ClearErrors
        FileOpen $0 "${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Close CloudSketch first." /SD IDCANCEL IDCANCEL`
            Abort "${PROGRAM} is in use."
        ${EndIf}
    ${Loop}
!macroend

Section
    !insertmacro RequireClosed "${WINDOW}"
    !insertmacro RequireClosed "$INSTDIR\cloudsketch.exe"
    SetOutPath "$INSTDIR"
    File /r "${WORK}/CloudSketch/*"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    ; The shortcut's working folder, where the first file dialog opens.
    SetOutPath "$DOCUMENTS"
    CreateShortcut "$SMPROGRAMS\CloudSketch.lnk" "${WINDOW}"

    !insertmacro Associate .cloudsketch CloudSketch.Bundle "CloudSketch bundle"
    !insertmacro Associate .ron CloudSketch.Model "CloudSketch model"
    !insertmacro TellExplorer
    WriteRegStr HKCU "${APP_PATH}" "" "$INSTDIR\cloudsketch.exe"

    WriteRegStr HKCU "${UNINSTALL}" DisplayName CloudSketch
    WriteRegStr HKCU "${UNINSTALL}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL}" DisplayIcon "${WINDOW}"
    WriteRegStr HKCU "${UNINSTALL}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${UNINSTALL}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${UNINSTALL}" EstimatedSize ${KILOBYTES}
    WriteRegDWORD HKCU "${UNINSTALL}" NoModify 1
    WriteRegDWORD HKCU "${UNINSTALL}" NoRepair 1
SectionEnd

; Settings and the copies of unsaved work stay.
Section Uninstall
    !insertmacro RequireClosed "${WINDOW}"
    !insertmacro RequireClosed "$INSTDIR\cloudsketch.exe"
    !insertmacro Dissociate .cloudsketch CloudSketch.Bundle
    !insertmacro Dissociate .ron CloudSketch.Model
    !insertmacro TellExplorer
    DeleteRegKey HKCU "${APP_PATH}"
    DeleteRegKey HKCU "${UNINSTALL}"
    Delete "$SMPROGRAMS\CloudSketch.lnk"
    !include "${WORK}/remove.nsh"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
SectionEnd
